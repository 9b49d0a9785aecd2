cimport cython

@cython.locals(own="short[:, ::1]", total=short, spare=short, offered=short, known=short)
@cython.locals(layers=Py_ssize_t, load=Py_ssize_t, first=Py_ssize_t, gap=Py_ssize_t, size=Py_ssize_t, held=Py_ssize_t, layer=Py_ssize_t)
cpdef join(Py_ssize_t[:, :] shapes, short[:, ::1] trips, short[:, ::1] before, int grip, int width, short[:, ::1] room)

@cython.locals(heads="short[:, ::1]", total=short, spare=short, tail=short, offered=short, known=short)
@cython.locals(fetched=Py_ssize_t, first=Py_ssize_t, layer=Py_ssize_t, start=Py_ssize_t)
cpdef spread(short[:, ::1] room, short[:, ::1] before, object column, short[:, ::1] best)
