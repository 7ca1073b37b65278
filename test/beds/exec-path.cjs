// Node takes the dynamic linker that started it for its own path. Its children have to start through ./node as well.
process.execPath = process.argv[0] = `${__dirname}/node`;
