"""Life data, parts lists and pasted cells, from text files and workbooks."""
