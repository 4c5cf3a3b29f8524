bandwidth: 300 kbit/s
page_size: 188
items:
  - {name: PAT, size: 188, every: 100ms, min_gap: 25ms}
  - {name: EIT, size: 3000, every: 2s, min_gap: 25ms}
  - {name: SDT, size: 700, every: 2s, min_gap: 350ms}
  - {name: Radio, duration: 5min, bitrate: 16 kbit/s, max_wait: 10s}
strategies: recursive
