// Entra ID, WebSockets and a proxy. In real processes, since only they can be told to trust a certificate.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { startStack, undertone, until } from '@undertone/testing';
import { startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { PROXY_PASSWORD, startHttpProxy } from '@undertone/testing/http-proxy';
import { createCertificate, startTlsFront, startWebSocketFront } from '@undertone/testing/tls-front';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

describe
  .skipIf(spawnSync('openssl', ['version']).error)
  .concurrent('Azure, reached as from an office', () => {
    let folder, stack, azure, proxy, amqp, webSockets, language, certificate;

    beforeAll(async () => {
      folder = mkdtempSync(join(tmpdir(), 'undertone-azure-'));
      certificate = createCertificate(folder);
      [stack, azure, proxy] = await Promise.all([startStack(['hub']), startAzureStandIn(), startHttpProxy()]);
      amqp = await startTlsFront(certificate, Number(stack.env.HUB_PORT));
      webSockets = await startWebSocketFront(certificate, Number(stack.env.HUB_PORT));
      language = await startTlsFront(certificate, Number(new URL(azure.url).port));
    });
    afterAll(async () => {
      for (const running of [proxy, amqp, webSockets, language, azure, stack]) await running.stop();
      rmSync(folder, { recursive: true });
    });

    /** Settings without keys, and an `az` that runs `script` before it prints a token. */
    function withAz(script: string) {
      const bin = mkdtempSync(join(folder, 'bin-'));
      const token = { accessToken: azure.options.token, expires_on: Math.round(Date.now() / 1000) + 3600 };
      const lines = ['#!/bin/sh', `echo "$6" >> '${bin}/calls'`, script, `echo '${JSON.stringify(token)}'`];
      writeFileSync(join(bin, 'az'), lines.join('\n'), { mode: 0o755 });
      const env = {
        PATH: bin + delimiter + process.env.PATH,
        // Keeps the SDK from looking for a managed identity on the network.
        AZURE_TOKEN_CREDENTIALS: 'AzureCliCredential',
        NODE_EXTRA_CA_CERTS: certificate.file,
        EVENTHUB_NAMESPACE: amqp.address,
        AZURE_LANGUAGE_ENDPOINT: `https://${language.address}`,
        BUILTIN_MODEL: 'fast',
        DATA_DIR: bin,
      };
      return { env, calls: () => readFileSync(join(bin, 'calls'), 'utf8').trim().split('\n').sort() };
    }

    async function doctor(env): Promise<string> {
      const command = undertone(['doctor'], env);
      await command.exited;
      return command.output();
    }

    test('with an az that is slower than the hub may be, the API gets ready on one sign-in', async ({
      onTestFinished,
    }) => {
      const az = withAz(`sleep 5.2; while [ -d '${folder}' ] && [ ! -e '${folder}/go' ]; do sleep 0.1; done`);
      const api = undertone(['run', 'api'], { ...stack.env, ...az.env });
      onTestFinished(() => api.kill());
      await until(() => fetch(`${stack.url}/healthz`).catch(() => undefined), { timeoutMs: 40_000 });
      const posted = fetch(`${stack.url}/v1/posts`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ text: 'Hello' }),
      });
      const status = await (await fetch(`${stack.url}/v1/status`)).text();
      writeFileSync(join(folder, 'go'), '');
      expect(status).toMatch(/Entra ID.*did not answer/);
      expect((await posted).status).toBe(202);
      await until(async () => (await fetch(`${stack.url}/readyz`)).ok);
      expect(az.calls()).toEqual(['https://eventhubs.azure.net/']);
    });

    test('doctor signs in once for each service, and reaches both through the proxy', async () => {
      const az = withAz('sleep 2');
      const output = await doctor({
        ...az.env,
        EVENTHUB_NAMESPACE: webSockets.address,
        EVENTHUB_TRANSPORT: 'websockets',
        // Without a scheme and unescaped, which Azure's SDKs cannot read by themselves.
        HTTPS_PROXY: `user:${PROXY_PASSWORD}@${proxy.address}`,
        NO_PROXY: 'elsewhere.example',
      });
      expect(output).toMatch(/ok +Event Hubs .*4 partitions/);
      expect(output).toMatch(/ok +Azure AI Language .*the Entra ID identity/);
      expect(new Set(proxy.asked)).toEqual(new Set([webSockets.address, language.address]));
      expect(az.calls()).toEqual(['https://cognitiveservices.azure.com', 'https://eventhubs.azure.net/']);
    });

    test('a failed sign-in is named as that, and no port is blamed', async () => {
      const output = await doctor(
        withAz(`echo "ERROR: Please run 'az login' to setup account." >&2; exit 1`).env,
      );
      expect(output).toMatch(/FAIL +Event Hubs .*Signing in to Entra ID failed.*az login/);
      expect(output).toMatch(/FAIL +Azure AI Language .*Signing in to Entra ID failed.*az login/);
      expect(output).not.toContain('5671');
    });

    test("a proxy's refusal is named as that, without its password", async () => {
      const output = await doctor({
        ...withAz('').env,
        EVENTHUB_NAMESPACE: webSockets.address,
        EVENTHUB_TRANSPORT: 'websockets',
        HTTPS_PROXY: `http://user:wrong-password@${proxy.address}`,
        NO_PROXY: 'elsewhere.example',
      });
      expect(output).toMatch(/FAIL +Event Hubs .*The proxy .*407/);
      expect(output).toMatch(/FAIL +Azure AI Language .*The proxy .*407/);
      expect(output).not.toContain('wrong-password');
    });
  });
