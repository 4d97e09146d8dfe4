import { hash, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'

/** An OpenID provider on this machine, which signs in whoever `person` is without asking. Use it with `await using`, or call `close`. */
export async function startProvider() {
  const { publicKey, privateKey } = await generateKeyPair('RS256')
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const issuer = `http://127.0.0.1:${server.address().port}`
  const close = () => once(server.close(), 'close')
  const sign = (claims, key = privateKey) =>
    new SignJWT({ iss: issuer, aud: 'erp', ...claims })
      .setProtectedHeader({ alg: 'RS256', kid: 'one' })
      .setIssuedAt()
      .setExpirationTime('5m')
      .sign(key)
  const provider = { issuer, sign, person: undefined, close, [Symbol.asyncDispose]: close }
  const grants = new Map()

  const answers = {
    '/.well-known/openid-configuration': () => ({
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      jwks_uri: `${issuer}/jwks`,
      id_token_signing_alg_values_supported: ['RS256'],
    }),
    '/jwks': async () => ({
      keys: [{ ...(await exportJWK(publicKey)), kid: 'one', alg: 'RS256' }],
    }),
    '/token': async (form) => {
      const grant = grants.get(form.get('code'))
      const isSound =
        grants.delete(form.get('code')) &&
        form.get('client_secret') === 'client secret' &&
        hash('sha256', form.get('code_verifier'), 'base64url') === grant.get('code_challenge')
      return (
        isSound && {
          access_token: randomUUID(),
          token_type: 'Bearer',
          id_token: await sign(
            { nonce: grant.get('nonce'), ...provider.person },
            provider.wrongKey,
          ),
        }
      )
    },
  }
  server.on('request', async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, issuer)
    if (pathname === '/authorize') {
      const code = randomUUID()
      grants.set(code, query)
      return response
        .writeHead(302, {
          location: `${query.get('redirect_uri')}?${new URLSearchParams({ code, state: query.get('state') })}`,
          connection: 'close',
        })
        .end()
    }
    const answer = await answers[pathname]?.(new URLSearchParams(await text(request)))
    response
      .writeHead(answer ? 200 : 400, { 'content-type': 'application/json', connection: 'close' })
      .end(JSON.stringify(answer || { error: 'invalid_request' }))
  })
  return provider
}
