import { createServer } from 'node:http'

export function listen(server) {
  server.listen(0, '127.0.0.1', () =>
    console.log(`http://127.0.0.1:${server.address().port}/graphql`),
  )
}

/** Answers each JSON body with the text that `answer` gives for it. */
export function serveJson(answer) {
  listen(
    createServer((request, response) => {
      let body = ''
      request
        .on('data', (chunk) => (body += chunk))
        .on('end', async () => {
          const text = await answer(JSON.parse(body))
          response.setHeader('content-type', 'application/json').end(text)
        })
    }),
  )
}
