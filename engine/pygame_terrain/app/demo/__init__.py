"""The demo: fly, smooth, sculpt and regenerate."""
