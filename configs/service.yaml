# yaml-language-server: $schema=subchan.schema.json
# A service: items can be added, removed and changed while it is on the air.

service: true
bandwidth: 1 Mbit/s
reserve: 40%   # kept free for later items
items:
  - {name: Film, playlist: clip/clip.m3u8}
  - {name: Guide, file: guide.xml, every: 5s, max_size: 10kB}
