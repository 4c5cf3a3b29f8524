video: {duration: 10min}
page_duration: 100ms
channels: 5
receiver: {storage: 25%}
strategies: [fdpb]
