# yaml-language-server: $schema=subchan.schema.json
# The page length is fixed, and with it the page count. What is the shortest wait
# on six channels?

video:
  duration: 2h
page_duration: 3s
channels: 6
strategies: [fdpb, recursive]
