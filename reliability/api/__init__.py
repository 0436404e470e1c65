"""The library's typed face, which `standfast.reliability` exports. It holds no mathematics of its own."""
