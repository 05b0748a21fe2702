"""One module for each command or group. They import heavy libraries only inside the command."""
