# Makes named tuples without the cost of calling `tuple.__new__`.

cdef extern from *:
    """
    static inline PyObject* named_tuple(PyObject* type, PyObject** values, Py_ssize_t size) {
        Py_ssize_t index;
    #if PY_VERSION_HEX < 0x030E0000 && CYTHON_COMPILING_IN_CPYTHON  /* later, a tuple has more than items */
        PyObject* made = ((PyTypeObject*)type)->tp_alloc((PyTypeObject*)type, size);
    #else
        PyObject* made = PyTuple_New(size);
    #endif
        for (index = 0; made != NULL && index < size; index++)
            PyTuple_SET_ITEM(made, index, Py_NewRef(values[index]));
        if (made == NULL || !PyTuple_CheckExact(made)) return made;
        return PyObject_CallMethod((PyObject*)&PyTuple_Type, "__new__", "ON", type, made);
    }
    #define NAMED_TUPLE(type, ...) \\
        named_tuple(type, (PyObject*[]){__VA_ARGS__}, sizeof((PyObject*[]){__VA_ARGS__}) / sizeof(PyObject*))
    """
    object new_trade "NAMED_TUPLE"(cls, seq, book, taker, maker, side, price, volume)
    object new_order "NAMED_TUPLE"(
        cls, id, side, price, volume, arrival, trades, hidden, peak, stop_price, status
    )
    # For one that holds only numbers and text, so that no collection needs to look at it.
    void untrack "PyObject_GC_UnTrack"(object made)
