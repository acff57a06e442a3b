# A router that hides one network behind one address, for TCP and UDP.
# It may pick any public port, as long as no two sessions share one.
from state import sessions, public_ip

INSIDE = 0
OUTSIDE = 1
IDLE_LIMIT = 30 * 1000 * 1000 * 1000

sessions.expire_all(now - IDLE_LIMIT)

ports = pop_header(tcpudp, on_mismatch=([], []))
ip = pop_header(ipv4, on_mismatch=([], []))
frame = pop_header(ether, on_mismatch=([], []))

if ip.ttl <= 1:
    return ([], [])
link = ether(frame, saddr=..., daddr=...)
routed = ipv4(ip, ttl=ip.ttl - 1, cksum=...)

if received_on_port == INSIDE:
    session = Session(ip.saddr, ports.src_port, ip.daddr, ports.dst_port, ip.npid)
    if sessions.has(session):
        public_port = sessions.get(session)
        sessions.refresh_idx(public_port, now)
    elif sessions.full():
        return ([], [])
    else:
        public_port = the_index_allocated
        sessions.add(session, public_port, now)
    return ([OUTSIDE], [link, ipv4(routed, saddr=public_ip), tcpudp(ports, src_port=public_port)])

if ip.daddr != public_ip or not sessions.has_idx(ports.dst_port):
    return ([], [])
session = sessions.get_key(ports.dst_port)
if session != Session(session.inside_ip, session.inside_port, ip.saddr, ports.src_port, ip.npid):
    return ([], [])
sessions.refresh_idx(ports.dst_port, now)
return ([INSIDE], [link, ipv4(routed, daddr=session.inside_ip), tcpudp(ports, dst_port=session.inside_port)])
