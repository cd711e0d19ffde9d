"""The demo: fly, smooth, sculpt, paint and regenerate."""
