# yaml-language-server: $schema=subchan.schema.json
# Viewers will bear half a minute. How few channels does that take?

video:
  duration: 2h
page_duration: 3s
max_wait: 30s
strategies: [fdpb, recursive]
