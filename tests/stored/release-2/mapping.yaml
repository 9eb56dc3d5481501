format: 1
categories: {emerging-scan: {T1595: 0.9, T1046: 70%}}
trust: {emerging-info: 0.2}
