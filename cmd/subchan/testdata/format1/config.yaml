first_window: 9
channels: 4
policy: fixed-delay
synchronized: false
max_wait: 10 min
channel_rate: 5Mbps
video:
  duration: 2h
receiver:
  tuners: 3
strategies:
  - fdpb:search=proven
  - hhb
  - name: grouped
    options: {max_groups: 5}
depth: 5
groups: 2
per_channel:
  1: [fdpb:subchannels=3]
effort: normal
timeout: 1h
isolate: false
