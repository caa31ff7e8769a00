"""One module for each generator, holding its `SERVICES`. They import nothing heavy until they run."""
