import { readFile } from 'node:fs/promises';
import { NotFound, hasError, wrap } from '@tracefault/node';

/** Something for sale. */
export interface Product {
  sku: string;
  name: string;
  cents: number;
}

/** The catalog has no such product. */
export class ProductNotFound extends NotFound.extend('product.not_found', {
  message: (c: { sku: string }) => `no product "${c.sku}" in the catalog`,
  publicMessage: 'We do not sell that',
}) {}

/** Reads a product from its file. */
export async function loadProduct(sku: string): Promise<Product> {
  // The code becomes part of a path.
  if (!/^[\w-]+$/.test(sku)) throw new ProductNotFound({ sku });
  try {
    return JSON.parse(await readFile(`data/products/${sku}.json`, 'utf8')) as Product;
  } catch (cause) {
    if (hasError(cause, 'ENOENT')) throw new ProductNotFound({ sku }, { cause });
    throw wrap(cause, 'read the catalog', { sku });
  }
}
