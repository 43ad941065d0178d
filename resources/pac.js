// The functions that a proxy auto-configuration (PAC) file may call.
// Names are looked up outside: one that is not yet in `honbuKnown` is noted, and the script is run again.
var honbuWanted = [];

function dnsResolve(host) {
  if (/^\d+\.\d+\.\d+\.\d+$/.test(host)) return host;
  if (!Object.hasOwn(honbuKnown.addresses, host)) honbuWanted.push(host);
  return honbuKnown.addresses[host] || null;
}

function myIpAddress() { return honbuKnown.ownAddress; }
function isResolvable(host) { return dnsResolve(host) !== null; }
function isPlainHostName(host) { return !host.includes("."); }
function dnsDomainIs(host, domain) { return host.toLowerCase().endsWith(domain.toLowerCase()); }
function dnsDomainLevels(host) { return host.split(".").length - 1; }
function localHostOrDomainIs(host, full) { return host === full || full.startsWith(host + "."); }
function convert_addr(address) { return address.split(".").reduce((sum, part) => sum * 256 + Number(part), 0); }
function alert(message) {}

function isInNet(host, network, mask) {
  const address = host && dnsResolve(host);
  return Boolean(address) && ((convert_addr(address) ^ convert_addr(network)) & convert_addr(mask)) === 0;
}

function shExpMatch(text, pattern) {
  const escaped = pattern.replace(/[.+^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("*", ".*").replaceAll("?", ".")}$`).test(text);
}
