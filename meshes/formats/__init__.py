"""A reader and a writer for each format of mesh file. `meshes.files` chooses among them."""
