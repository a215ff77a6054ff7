"""PETSc matrices, which may be spread over many processes. Importing this never starts MPI."""
