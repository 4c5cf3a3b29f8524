whole: true
page_size: 39
items:
  - {name: Attitude, size: 10, every: 100ms}
  - {name: Position, size: 18, every: 200ms}
  - {name: Status, size: 11, every: 200ms}
  - {name: Home, size: 18, every: 1s}
  - {name: Route, size: 10, every: 300ms}
  - {name: Extra, size: 10, every: 1s}
