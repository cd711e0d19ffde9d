"""The work behind `Ground`'s answers: casting rays, scattering, and which material shows."""
