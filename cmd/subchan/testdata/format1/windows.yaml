windows: [2, 4, 4]
page_duration: 3s
policy: fixed-start
strategies: hhb
