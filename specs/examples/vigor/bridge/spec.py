# A learning bridge with the ports 0, 1 and 2.
from state import stations, port_of

AGEING_TIME = 300 * 1000 * 1000 * 1000

frame = pop_header(ether, on_mismatch=([], []))
stations.expire_all(now - AGEING_TIME)

# The first byte of an address is its lowest, and its lowest bit marks a group.
if frame.saddr == 0 or frame.saddr & 1 == 1:
    return ([], [])

if stations.has(frame.saddr):
    stations.refresh_idx(stations.get(frame.saddr), now)
elif not stations.full():
    stations.add(frame.saddr, the_index_allocated, now)
if stations.has(frame.saddr):
    port_of.set(stations.get(frame.saddr), received_on_port)

if not stations.has(frame.daddr):
    return ([(received_on_port + 1) % 3, (received_on_port + 2) % 3], [frame])

port = port_of.get(stations.get(frame.daddr))
if port == received_on_port:
    return ([], [])
return ([port], [frame])
