service: true
bandwidth: 200 kbit/s
strategies: [recursive]
items:
  - {name: Film, playlist: film.m3u8, max_wait: 2s}
  - {name: Serial, playlist: serial.m3u8, max_wait: 10s}
  - {name: Guide, file: guide.xml, every: 3s, max_size: 2kB}
  - {name: Site, folder: site, every: 5s}
