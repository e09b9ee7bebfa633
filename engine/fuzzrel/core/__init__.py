"""What every other package uses: arrays, errors, number formats, caching, files and cancelling."""
