import js from '@eslint/js';
import globals from 'globals';

const DASHBOARD = 'src/ImRw.Web/Dashboard';

/** A folder may import only from itself and from those before it here. */
const LAYERS = ['model', 'tracker', 'actions', 'views'];

export default [
  { ignores: ['artifacts', '**/vendor'] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      'max-len': ['error', { code: 140 }],
      'max-lines': ['error', 250],
      'no-var': 'error',
      'prefer-const': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: ':matches(Program, ExportNamedDeclaration) > VariableDeclaration[kind="let"]', message: 'State lives in the store.' },
        {
          selector: ':matches(Program, ExportNamedDeclaration) > VariableDeclaration > * > NewExpression',
          message: 'State lives in the store.',
        },
        { selector: 'ImportDeclaration[specifiers.length=0]', message: 'Importing a module does nothing: call what it exports.' },
        {
          selector: 'Identifier[name=/^(innerHTML|outerHTML|insertAdjacentHTML|dangerouslySetInnerHTML)$/]',
          message: "Users' text stays text.",
        },
      ],
    },
  },
  { files: [`${DASHBOARD}/**/*.js`], ignores: [`${DASHBOARD}/model/**`], languageOptions: { globals: globals.browser } },
  { files: [`${DASHBOARD}/model/**`, 'tests/dashboard/**'], languageOptions: { globals: globals['shared-node-browser'] } },
  { files: ['tests/openapi/**'], languageOptions: { globals: globals.node } },
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    files: [`${DASHBOARD}/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: LAYERS.slice(index + 1).map((later) => `**/${later}/*`) }] },
  })),
];
