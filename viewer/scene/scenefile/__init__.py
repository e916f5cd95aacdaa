"""Scene files: the TOML that people type, and that "Save view" writes. See docs/scene-files.md."""
