# Runs of bytes: borrowed ones, and those that grow.

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint8_t
from libc.stdlib cimport realloc
from libc.string cimport memcpy

from engine.support._compiler cimport cold, rarely

cdef struct Text:
    const uint8_t* data
    size_t size

cdef struct Vector:
    uint8_t* data
    size_t size, capacity


cdef inline cold grow(Vector* vector, size_t capacity) noexcept nogil:
    cdef uint8_t* grown = <uint8_t*>realloc(vector.data, capacity)
    if grown != NULL:
        vector.data, vector.capacity = grown, capacity


cdef inline uint8_t* reserve(Vector* vector, size_t extra) noexcept nogil:
    """Make room for `extra` more bytes, and return the vector's end; NULL if memory ran out."""
    if rarely(vector.size + extra >= vector.capacity):
        grow(vector, 2 * (vector.size + extra) + 64)
        if vector.size + extra >= vector.capacity:
            return NULL
    return vector.data + vector.size


cdef inline bint append(Vector* vector, const void* data, size_t size) noexcept nogil:
    cdef uint8_t* end = reserve(vector, size)
    if end == NULL:
        return False
    memcpy(end, data, size)
    vector.size += size
    return True


cdef inline bytes vector_bytes(Vector* vector):
    return vector.data[:vector.size] if vector.size else b""


cdef inline Text text_of(object buffer) except *:
    """Borrow the bytes of any buffer, for as long as the caller keeps it.

    Cython's memoryviews would double the time that a module takes to build and to import.
    """
    cdef Py_buffer view
    PyObject_GetBuffer(buffer, &view, PyBUF_SIMPLE)
    cdef Text text = Text(<const uint8_t*>view.buf, view.len)
    PyBuffer_Release(&view)
    return text
