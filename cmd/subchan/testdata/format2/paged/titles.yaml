bandwidth: 600 kbit/s
transport: flute
items:
  - {name: Feature & more, playlist: long.m3u8, weight: 3}
  - {name: Kurzfilm ü, playlist: short.m3u8}
  - {name: Guide, file: media.txt, every: 20s}
strategies: recursive
