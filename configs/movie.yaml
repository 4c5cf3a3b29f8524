# yaml-language-server: $schema=subchan.schema.json
# A two-hour video on five channels, each at the video's bitrate.

video:
  duration: 2h
channels: 5
channel_rate: 5Mbps   # lets simulate give the buffer in bytes

# Page 1 comes round at least every 9 slots, so viewers wait 9 slots. The more
# pages fit, the shorter a slot is.
first_window: 9

# For each channel the most pages win. Leave this out to get the same list.
strategies:
  - fdpb        # the paper's flat split into subchannels
  - grouped     # groups with subsubchannels
  - recursive   # any tree of consecutive pages, to depth 5
  - forest      # any page on any leaf of any channel
  - cycle       # any repeating order, for small windows
