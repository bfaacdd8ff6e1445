// JavaScript, because ESLint loads it with its configuration.
import { dirname, relative, resolve, sep } from 'node:path';

/**
 * The ESLint rule that keeps the folders under `root` in their `order`: none imports a later one. The files directly in
 * `root` are the package's entries, and stand above every folder.
 * @type {import('eslint').Rule.RuleModule}
 */
export const floors = {
  meta: { type: 'problem', schema: [{ type: 'object' }] },
  create(context) {
    /** @type {{ root: string, order: string[] }} */
    const { root, order } = context.options[0];
    /** @param {string} file */
    const folderOf = (file) => relative(root, dirname(file)).split(sep)[0] ?? '';
    /** @param {string} folder */
    const floorOf = (folder) => (folder === '' ? order.length : order.indexOf(folder));
    const own = folderOf(context.filename);

    /** @param {import('estree').Node & { source?: unknown }} node */
    const check = (node) => {
      const path = /** @type {{ value?: unknown } | undefined} */ (node.source)?.value;
      if (typeof path !== 'string' || !path.startsWith('.')) return;
      const target = folderOf(resolve(dirname(context.filename), path));
      if (target === '..' || floorOf(target) <= floorOf(own)) return;
      const above = target === '' ? 'an entry' : `${target}/`;
      context.report({ node, message: `${own}/ may not import ${above}, which stands above it.` });
    };

    if (floorOf(own) < 0) {
      return { Program: (node) => context.report({ node, message: `Give ${own}/ a floor in eslint.config.js.` }) };
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
