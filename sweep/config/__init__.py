"""From a config, with its tables, to a Study. Start reading at loading.py."""
