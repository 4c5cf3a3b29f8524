bandwidth: 900 kbit/s
transport: flute
outage: 500ms
loss: 1%
receiver: {kind: subchan}
strategies: [fdpb]
items:
  - {name: One, duration: 40s, bitrate: 100 kbit/s, preload: 8s}
  - {name: Two, duration: 1min, bitrate: 80 kbit/s}
  - {name: Guide, size: 9000, every: 6s}
