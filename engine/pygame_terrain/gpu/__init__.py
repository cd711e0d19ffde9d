"""OpenGL plumbing: contexts, the host-state guard and the ping-pong. moderngl."""
