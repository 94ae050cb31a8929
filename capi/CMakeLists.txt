# The shared library and its hosts.
