bandwidth: 900 kbit/s
channels: 2
transport: flute
loss: 2%
page_size: 700
items:
  - {name: One, playlist: long.m3u8}
  - {name: Two, playlist: short.m3u8, max_wait: 5s}
  - {name: Notional, duration: 2min, bitrate: 9 kbit/s}
  - {name: Guide, file: media.txt, every: 30s}
strategies: recursive
