Session = record("inside_ip", "inside_port", "remote_ip", "remote_port", "protocol")

# A session's index is its public port.
sessions = emap(Session, capacity=65536)

public_ip = parameter()
