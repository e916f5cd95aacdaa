"""The window."""

from viewer.hardware.glfw_library import choose_glfw

choose_glfw()
