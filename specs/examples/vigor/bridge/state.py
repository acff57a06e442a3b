stations = emap(capacity=4096)
port_of = vector(capacity=4096)
