"""Joins the readers to the kernels: sends each batch to the owners of its books, and gathers the answers."""
