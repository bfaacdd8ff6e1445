/** Sends a GET, and resolves to its status. */
export function xhr(url, headers = {}, responseType = '') {
  const request = new XMLHttpRequest();
  request.open('GET', url);
  for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
  request.responseType = responseType;
  request.send();
  return new Promise((resolve) => (request.onloadend = () => resolve(request.status)));
}
