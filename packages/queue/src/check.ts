import { describeError, UserError } from '@undertone/core';
import { Redis } from 'ioredis';

export async function checkRedis(url: string): Promise<string> {
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: () => null,
    connectTimeout: 5000,
    commandTimeout: 5000,
  });
  let cause: unknown;
  redis.on('error', (error) => (cause ??= error));
  try {
    await redis.connect();
    return `version ${/redis_version:(\S+)/.exec(await redis.info('server'))?.[1]}`;
  } catch (error) {
    throw new UserError(`Cannot use Redis (${describeError(cause ?? error)}); check REDIS_URL`);
  } finally {
    redis.disconnect();
  }
}
