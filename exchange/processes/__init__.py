"""Starting and stopping the exchange's processes, for the commands that do so."""
