#!/bin/sh
# lab.sh nat|bridge FOLDER [NFT_RULE]: sends traffic through a real Linux NAT or bridge, and records
# FOLDER/inN.pcap and FOLDER/outN.pcap on each of its ports. Run it under `unshare -n`, in a namespace of its own.
set -eu
kind=$1 folder=$2 rule=${3:-}
here=$(dirname "$0")
started=""
trap 'kill $started 2>/dev/null || true' EXIT

quiet_ipv6='for scope in all default; do echo 1 2>/dev/null >/proc/sys/net/ipv6/conf/$scope/disable_ipv6 || true; done'
sh -c "$quiet_ipv6"

# host N ADDRESS: a namespace whose eth0 is wired to our port pN.
host() {
  unshare -n sleep 60 &
  pid=$!
  started="$started $pid"
  eval "host$1=$pid"
  while [ "$(readlink /proc/$pid/ns/net)" = "$(readlink /proc/$$/ns/net)" ]; do sleep 0.01; done
  nsenter -t $pid -n sh -c "$quiet_ipv6"
  ip link add name "p$1" address "02:00:00:00:01:0$1" type veth peer name eth0 address "02:00:00:00:00:0$1" netns $pid
  ip link set "p$1" up
  nsenter -t $pid -n sh -c "ip address add $2 dev eth0; ip link set eth0 up"
}

if [ "$kind" = nat ]; then
  ports="0 1"
  host 0 10.0.0.2/24
  host 1 198.51.100.2/24
  ip address add 10.0.0.1/24 dev p0
  ip address add 198.51.100.1/24 dev p1
  echo 1 >/proc/sys/net/ipv4/ip_forward
  nsenter -t "$host0" -n ip route add default via 10.0.0.1
  nft -f - <<RULES
table ip lab {
  chain unsolicited { type filter hook input priority 0; policy drop; }
  chain translate {
    type nat hook postrouting priority 100;
    $rule
    oifname p1 masquerade fully-random
  }
}
RULES
  # The router answers ARP itself, which is no part of the function under test.
  filter=ip server=198.51.100.2
else
  ports="0 1 2"
  for port in $ports; do host "$port" "10.0.0.1$port/24"; done
  ip link add name br0 type bridge mcast_snooping 0
  for port in $ports; do ip link set "p$port" master br0; done
  ip link set br0 up
  nft -f - <<RULES
table bridge lab {
  chain pass {
    type filter hook forward priority 0;
    $rule
  }
}
RULES
  while [ "$(bridge link show | grep -c forwarding)" != 3 ]; do sleep 0.05; done
  filter="" server=10.0.0.11
fi

recorders=""
for port in $ports; do
  for way in in out; do
    tcpdump -Z root -i "p$port" -Q $way -s 2048 --immediate-mode -U -w - $filter >"$folder/$way$port.pcap" 2>"$folder/$way$port.log" &
    recorders="$recorders $!"
    started="$started $!"
    until grep -qs listening "$folder/$way$port.log"; do kill -0 $!; sleep 0.02; done
  done
done

nsenter -t "$host1" -n "$NODE" "$here/lab-peer.mjs" serve "$kind" >"$folder/server.log" &
started="$started $!"
until [ -s "$folder/server.log" ]; do kill -0 $!; sleep 0.02; done
nsenter -t "$host0" -n "$NODE" "$here/lab-peer.mjs" call $server
sleep 0.5
kill -INT $recorders
wait $recorders
