format: 1
categories: {alpha: [a], beta: {b: 0.5}}
classtypes: {attempted-dos: [b]}
keywords: {flood: [b]}
trust: {alpha: 0.5}
