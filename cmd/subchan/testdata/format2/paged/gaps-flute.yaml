bandwidth: 400 kbit/s
transport: flute
items:
  - {name: Guide, file: media.txt, every: 10s, min_gap: 100ms}
  - {name: Index, file: short.m3u8, every: 1s, min_gap: 50ms}
  - {name: Clip, playlist: short.m3u8}
strategies: recursive
