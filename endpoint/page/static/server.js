// The server's addresses. They are taken from this script's own, so they hold on every page and behind a proxy.

export function address(route, parameters = {}) {
  const query = String(new URLSearchParams(parameters));
  return new URL(`../../${route}${query && "?"}${query}`, import.meta.url).href;
}

export async function askFor(route, parameters, signal) {
  const response = await fetch(address(route, parameters), { signal });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}
