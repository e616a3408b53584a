"""The classical toolbox: standardisation, smoothing, and global, focused and local tests."""
