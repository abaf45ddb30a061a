//! OBJ and MTL files, as programs really save them.
