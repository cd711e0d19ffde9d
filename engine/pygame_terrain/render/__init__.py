"""The picture: cameras, detail selection, light, sky and water. moderngl and PyGLM."""
