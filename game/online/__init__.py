"""Playing over a network: the server, the page that it serves, and the Python clients."""
