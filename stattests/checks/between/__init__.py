"""The parts of `inter_stream`. Each reads a table whose columns are the streams."""
