"""Tables, number formats, workbooks, templates, and writing a file whole."""
