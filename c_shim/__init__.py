"""C sources of the library: strings, files, instances and messages. No control law."""
