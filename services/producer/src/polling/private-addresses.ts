import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

export class RefusedAddress extends Error {}

export type AddressCheck = (address: string) => boolean;

export function isPublicAddress(address: string): boolean {
  const ip = ipaddr.process(address);
  // The library takes the old way to write IPv4 in IPv6, ::10.0.0.1, for a public address.
  return ip.range() === 'unicast' && !(ip instanceof ipaddr.IPv6 && ip.match(ipaddr.IPv6.parse('::'), 96));
}

/** Checks the same addresses that are then connected to, so that DNS cannot change in between. */
export function checkedLookup(allows: AddressCheck): LookupFunction {
  return (hostname, options, callback) => {
    lookup(hostname, { ...options, all: true }).then(
      (found) => {
        if (!found.every(({ address }) => allows(address))) callback(new RefusedAddress(), []);
        else if (options.all) callback(null, found);
        else callback(null, found[0]!.address, found[0]!.family);
      },
      (error: Error) => callback(error, []),
    );
  };
}

/**
 * Checks the hosts that `checkedLookup` will not see: an address in the URL, and a name that a proxy
 * resolves. A name that only the proxy can resolve is left to the proxy's own rules.
 */
export async function checkHost(url: URL, allows: AddressCheck, proxied: boolean): Promise<void> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (!isIP(host) && !proxied) return;
  const found = await lookup(host, { all: true }).catch(() => []);
  if (!found.every(({ address }) => allows(address))) throw new RefusedAddress();
}
